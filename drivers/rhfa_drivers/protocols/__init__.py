"""Wire protocols that several families of instruments share."""
