"""The table of lessons. A lesson's key is its module, which has a function `draw`."""

LESSONS = {
    "rotation": "Positions and rotation",
    "weights": "Likelihood beats spectrum",
    "one_step": "Where one step breaks",
    "regions": "What 95% means",
    "normality": "Becoming normal",
    "camps": "Two camps, and chance",
    "change": "Did anything change?",
}
