"""The traces that show a finding to be real."""
