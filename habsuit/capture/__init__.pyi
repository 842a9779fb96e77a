from habsuit.api.capture import Calibration as Calibration
from habsuit.api.capture import Correction as Correction
from habsuit.api.capture import fit as fit
from habsuit.api.capture import load as load
from habsuit.api.capture import simulate as simulate
from habsuit.simulate.electrofishing import SimulatedTrial as SimulatedTrial
