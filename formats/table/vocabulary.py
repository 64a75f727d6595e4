"""The words that a table's heading may have. `header` refuses what is not here."""

PARTS = {
    "db": "db decibel decibels logmag",
    "phase": "phase ph pha phs phz phi ang angle cang cph arg theta φ θ deg degree degrees grad ° "
    "rad radian radians winkel fase",
    "re": "re real realteil reelle resistance conductance",
    "im": "im imag imaginary imaginarteil imaginaerteil imaginaire reactance reaktanz susceptance",
    "mag": "mag magn magnitude linmag abs absolute amp ampl amplitude mod modulus gain betrag",
    "frequency": "f freq freqs frequency frequencies frequenz frequence frecuencia frequenza "
    "stimulus omega w ω",
}
LETTERS = {"r": "re", "rs": "re", "x": "im", "xs": "im", "g": "re", "b": "im"}
"""These name a part only where no word does."""
PARAMETERS = {
    "z": "z zin zout impedance impedanz resistance reactance reaktanz r rs x xs ohm ohms",
    "y": "y yin yout admittance conductance susceptance g b siemens",
    "s": "s reflection reflectance gamma γ",
}
ANGLES = {"deg": "deg degree degrees grad °", "rad": "rad radian radians"}

FILLERS = (
    "h part partie teil of in the angular sweep value values lin linear log unwrapped unwrap "
    "wrapped continuous coefficient coeff parameter parameters param params series complex axis"
)
"""They change nothing."""
TAGS = (
    "input output out load source measured meas simulated sim fit fitted model raw data mem memory "
    "ref reference total open closed loop dut probe response transfer function tf frf transmission "
    "actual set test applied trace"
)
"""They tell one response from another, and change no number."""
NUMBERED = "trc trace tr ch chan channel port run response sensor node"
"""Tags that take a number."""
MODIFIERS = (
    "neg negative negated minus conj conjugate conjugated inv inverse inverted reciprocal norm "
    "normalized normalised scaled times lag lead squared square sqrt power log10 log2 ln lg np "
    "neper loss attenuation rl il pi π mrad mdeg cycles turns"
)
"""They do change the numbers, so they are no name of a response even if both columns have them."""
STATISTICS = "err error errors std stdev sigma uncertainty deviation delay margin limit"
"""A column with one of these is no part of the response at all."""
