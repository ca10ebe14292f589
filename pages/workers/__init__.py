"""The processes that run jobs, so that long work never holds up the server. Nothing here imports Streamlit."""
