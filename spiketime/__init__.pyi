# The public interface. Each name is imported when it is first used.

from . import plot as plot
from .ear.cochlea import Cochlea as Cochlea
from .ear.erb import erb_hz as erb_hz, erb_space as erb_space
from .ear.fibres import fire as fire
from .ear.haircell import HairCell as HairCell
from .ear.zilany import fire_zilany as fire_zilany
from .errors import (
    CircuitError as CircuitError,
    InputError as InputError,
    MissingExtraError as MissingExtraError,
    SpiketimeError as SpiketimeError,
    SpiketimeWarning as SpiketimeWarning,
)
from .experiments.catalogue import list_experiments as list_experiments, reproduce as reproduce
from .experiments.listeners.board import listeners as listeners
from .experiments.rerun import rerun as rerun
from .lab.explore import explore as explore
from .lab.points import fit_k as fit_k, read_points as read_points
from .lab.results import load as load, save as save
from .lab.spike_files import read_spikes as read_spikes, write_spikes as write_spikes
from .lab.sweep.running import sweep as sweep
from .lab.topologies import topologies as topologies
from .models.artstream.model import Artstream as Artstream
from .models.artstream.streams import streams as streams
from .models.hearing_out import hear_out as hear_out
from .models.mistuned import mistuned as mistuned
from .models.partial import MistunedPartial as MistunedPartial
from .models.pitch import Pitch as Pitch, pitch as pitch
from .models.sacf import Sacf as Sacf
from .models.sieve import Sieve as Sieve
from .models.spiking import Spiking as Spiking
from .models.spinet import Spinet as Spinet
from .models.template.early import EarlyStage as EarlyStage
from .models.template.learning import Template as Template, learn_template as learn_template
from .models.template.matrix import (
    coincidence_matrix as coincidence_matrix,
    spiking_matrix as spiking_matrix,
)
from .models.template.periodicity import Periodicity as Periodicity
from .models.template.residue import residue as residue
from .models.template.sieve import separate as separate
from .models.track import pitch_track as pitch_track
from .network.brian.exchange import from_brian2 as from_brian2, to_brian2 as to_brian2
from .network.circuit import Circuit as Circuit
from .network.circuit_file import (
    list_circuits as list_circuits,
    load_circuit as load_circuit,
    parse_circuit as parse_circuit,
)
from .network.result import Result as Result
from .network.run import build_network as build_network, run as run
from .sound.classics import (
    am_tone as am_tone,
    chord as chord,
    clicks as clicks,
    glide as glide,
    plomp_complex as plomp_complex,
    qfm_tone as qfm_tone,
    shepard_tone as shepard_tone,
    voice as voice,
)
from .sound.editing import join as join, mix as mix, silence as silence
from .sound.files import (
    AudioFile as AudioFile,
    read_sound as read_sound,
    write_sound as write_sound,
)
from .sound.noise import (
    am_noise as am_noise,
    comb_noise as comb_noise,
    noise as noise,
    rippled_noise as rippled_noise,
)
from .sound.sound import Sound as Sound
from .sound.tones import harmonic_complex as harmonic_complex, partials as partials, tone as tone
from .spikes.neo import from_neo as from_neo, to_neo as to_neo
from .spikes.spikes import Spikes as Spikes, stack as stack
from .spikes.statistics import (
    intervals_s as intervals_s,
    psth as psth,
    vector_strength as vector_strength,
)

__version__: str
