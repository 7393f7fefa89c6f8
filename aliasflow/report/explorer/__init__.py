"""The page of `aliasflow report`. Python asks the engine everything; the page only looks it up."""
