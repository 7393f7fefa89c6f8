"""From statements to blocks."""
