"""Problems as plain data, from which each tool's model is built."""
