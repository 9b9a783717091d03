# The public interface. Each name is imported when it is first used.

from . import plot as plot
from ._compute.peaks import peaks as peaks
from .ear.active.cochlea import ActiveCochlea as ActiveCochlea
from .ear.active.nerve import ActiveNerve as ActiveNerve
from .ear.cochlea import Cochlea as Cochlea
from .ear.erb import erb_hz as erb_hz, erb_space as erb_space
from .ear.fibres import fire as fire, firing_rate as firing_rate
from .ear.haircell import HairCell as HairCell
from .ear.imitation import fire_like as fire_like
from .ear.nerve import Nerve as Nerve
from .ear.nerve_spikes import nerve_spikes as nerve_spikes
from .ear.poisson import PoissonNerve as PoissonNerve
from .engines.brian.exchange import from_brian2 as from_brian2, to_brian2 as to_brian2
from .engines.export import export_brian2 as export_brian2
from .engines.result import Result as Result
from .engines.run import build_network as build_network, run as run
from .errors import (
    CircuitError as CircuitError,
    InputError as InputError,
    MissingExtraError as MissingExtraError,
    SpiketimeError as SpiketimeError,
    SpiketimeWarning as SpiketimeWarning,
)
from .harness.board import listeners as listeners
from .harness.catalogue import list_experiments as list_experiments, reproduce as reproduce
from .models.artstream.model import Artstream as Artstream
from .models.artstream.streams import streams as streams
from .models.binaural import Binaural as Binaural
from .models.low_pitch.sacf import Sacf as Sacf
from .models.low_pitch.sieve import Sieve as Sieve
from .models.low_pitch.spiking import Spiking as Spiking
from .models.low_pitch.spinet import Spinet as Spinet
from .models.population.model import Population as Population
from .models.spiking_network.model import Network as Network
from .models.template.early import EarlyStage as EarlyStage
from .models.template.learning import Template as Template, learn_template as learn_template
from .models.template.matrix import (
    coincidence_matrix as coincidence_matrix,
    spiking_matrix as spiking_matrix,
)
from .models.template.periodicity import Periodicity as Periodicity
from .models.template.residue import residue as residue
from .models.template.separating import separate as separate
from .models.voices.naming import VowelListener as VowelListener
from .network.circuit import Circuit as Circuit
from .network.circuit_file import (
    list_circuits as list_circuits,
    load_circuit as load_circuit,
    parse_circuit as parse_circuit,
)
from .network.lines import error_line as error_line
from .readout.evidence import Evidence as Evidence
from .readout.model import PitchModel as PitchModel
from .readout.pitch import Pitch as Pitch
from .results.files import load as load, save as save
from .results.rerun import rerun as rerun
from .search.deciding import deciding_experiment as deciding_experiment
from .search.explore import explore as explore
from .search.fitting import fit_circuit as fit_circuit
from .search.topologies import topologies as topologies
from .sound.binaural import (
    correlated_noise as correlated_noise,
    huggins as huggins,
    interaural as interaural,
)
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
from .sound.mistuned import MistunedComplex as MistunedComplex
from .sound.noise import (
    am_noise as am_noise,
    comb_noise as comb_noise,
    noise as noise,
    rippled_noise as rippled_noise,
)
from .sound.sound import Sound as Sound
from .sound.stereo import Stereo as Stereo
from .sound.tones import harmonic_complex as harmonic_complex, partials as partials, tone as tone
from .spikes.analysis.classes import psth_class as psth_class
from .spikes.analysis.correlograms import (
    shuffled_autocorrelogram as shuffled_autocorrelogram,
    sumcor_difcor as sumcor_difcor,
)
from .spikes.analysis.intervals import (
    interval_histogram as interval_histogram,
    intervals_s as intervals_s,
    pooled_intervals as pooled_intervals,
    regularity as regularity,
)
from .spikes.analysis.latency import latency as latency
from .spikes.analysis.phase import (
    entrainment as entrainment,
    period_histogram as period_histogram,
    phase_locking as phase_locking,
    vector_strength as vector_strength,
)
from .spikes.analysis.rates import neurogram as neurogram, psth as psth
from .spikes.formats.files import read_spikes as read_spikes, write_spikes as write_spikes
from .spikes.formats.neo import from_neo as from_neo, to_neo as to_neo
from .spikes.formats.pynapple import from_pynapple as from_pynapple, to_pynapple as to_pynapple
from .spikes.joining import stack as stack
from .spikes.spikes import Spikes as Spikes
from .superseded.ears import fire_zilany as fire_zilany
from .superseded.partials import (
    MistunedPartial as MistunedPartial,
    population_shifts as population_shifts,
)
from .sweeps.running import sweep as sweep
from .tasks.close_up import close_up as close_up
from .tasks.forced_choice.threshold import threshold as threshold
from .tasks.hearing_out import hear_out as hear_out
from .tasks.matching import PitchMatching as PitchMatching
from .tasks.mistuned import mistuned as mistuned
from .tasks.overview import Overview as Overview, overview as overview
from .tasks.pitch import pitch as pitch, pitch_track as pitch_track
from .tasks.points import fit_k as fit_k, read_points as read_points, write_points as write_points
from .tasks.two_voices import two_pitch_tracks as two_pitch_tracks, two_pitches as two_pitches

__version__: str
