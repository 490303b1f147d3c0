"""What the three documents share: the facts that they quote, their credits and two figures."""
