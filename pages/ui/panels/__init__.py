"""What several pages draw."""

from rdpg_core.loading import importing

# Every page's heavy imports begin here, even after a deep link. They wait for the launcher's.
with importing:
    pass
