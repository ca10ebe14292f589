"""What the pages ask a worker to compute. Nothing here imports Streamlit."""
