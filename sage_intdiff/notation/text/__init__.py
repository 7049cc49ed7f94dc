"""From text in any notation to syntax trees: two scanners, a few rewritings of tokens, and one grammar."""
