"""From a measure and a function to the matrix ⟨p_j|f|p_k⟩ in an orthonormal basis."""
