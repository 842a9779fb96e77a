from habsuit.api.markrecap import MarkrecapResult as MarkrecapResult
from habsuit.api.markrecap import count_from_weight as count_from_weight
from habsuit.api.markrecap import fit as fit
from habsuit.api.markrecap import fit_file as fit_file
from habsuit.api.markrecap import read_histories as read_histories
from habsuit.markrecap.histories import Histories as Histories
from habsuit.markrecap.model import Model as Model
from habsuit.markrecap.model import Parameter as Parameter
