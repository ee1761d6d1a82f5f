"""Learning on matrices.

The scikit-learn estimators train; each leaves a `predictor_` of plain arrays, which is what a
model folder stores and which predicts with NumPy alone.
"""
