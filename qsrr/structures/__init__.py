"""Parse, standardise and embed molecular structures."""
