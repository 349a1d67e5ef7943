"""What can be proved about an expression: its pieces, zeros, ends, growth and symmetry."""
