from table_support import convert_command, convert_text  # noqa: F401
