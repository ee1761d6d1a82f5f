"""The endings of files that hold tables. Readers go by the content; these are for names alone."""

TABLE_ENDING = r"\.(csv|tsv|tab|txt|dat|xlsx?|xlsm|sdf?|mol|smi|smiles|parquet|msp|mgf|mb|mztab)"
