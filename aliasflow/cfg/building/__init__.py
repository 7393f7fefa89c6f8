"""Ways to make a program: the builder and networkx graphs, by way of drafts that are linked."""
