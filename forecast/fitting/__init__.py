"""One model, from its definition to its fit: terms, design matrix, least squares, scores."""
