"""What the rules on unset values share."""
