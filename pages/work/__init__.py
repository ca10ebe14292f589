"""What is computed from users' input, and the processes that compute it. Nothing here imports Streamlit."""
