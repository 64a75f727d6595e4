"""Operations that a release had, and that users' adapters and stored files may still name."""

_MERGED = {
    "partial_fractions": "higher_fractions",
    "remove_published": "explain_published",
    "remove_automatic": "explain_automatic",
    "fit": "fit_noisy fit_constrained fit_report",
    "passivity": "passivity_intervals passivity_margin",
    "spline": "spline_report",
    "sweep": "sweep_report",
    "realize_poles": "pole_realization",
    "match_paths": "match_published match_extended match_or_doubt",
    "loewner_model": "truncate_pencil",
    "loewner_family": "loewner_between tangential_between",
    "unstable_poles": "projection_steps",
    "check_stability": "circuit_stability explain_stability loop_stability",
    "ladder_forms": "convert_ladder",
    "analyze_ladder": "ladder_polynomials",
    "synthesize_ladder": "expand_polynomial",
    "feldtkeller": "belevitch",
    "foster_gradient": "iterate_foster",
    "foster_residues": "foster_circuit",
    "fit_foster": "diagnose_foster",
}
_DROPPED = (
    "split_terms audit rounding reflective_checks sweep_twice sweep_resumed sweep_journal "
    "sweep_failure match_left_out ladder_netlist"
)

RETIRED = {
    **{old: f"{old} is now part of {new}" for new in _MERGED for old in _MERGED[new].split()},
    "delayed_response": "delayed_response is now part of evaluate and time_response",
    **{old: f"{old} is no longer an operation" for old in _DROPPED.split()},
}
"""What became of each."""
