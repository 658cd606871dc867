"""Block Gibbs sampling, for a model on which no exact method finishes."""
