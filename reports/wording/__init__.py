"""The product's words, in English and German."""
