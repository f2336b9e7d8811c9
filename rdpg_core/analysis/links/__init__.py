"""Link prediction: ranking missing links, and scoring predictions on held-out pairs."""
