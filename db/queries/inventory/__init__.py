"""The queries by which a release is built and summarised. Most run one of the scripts in sql/inventory or sql/xref."""
