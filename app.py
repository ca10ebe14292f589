"""The entry point: streamlit run app.py."""

from pages.shared import shell

shell.run()
