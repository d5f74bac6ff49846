id: cooprelay_air
label: Air
category: '[Cooperative Relaying]/Air Interface'
flags:
- show_id
- python

parameters:
- id: sample_rate
  label: sample_rate
  dtype: real
  default: 1e+06
- id: frequency
  label: frequency
  dtype: real
  default: '2.4e+09'
- id: turnaround
  label: turnaround
  dtype: real
  default: '0.0005'
- id: lanes
  label: lanes
  dtype: raw
  default: None
  hide: part
- id: latency
  label: latency
  dtype: raw
  default: None
  hide: part
- id: timing
  label: timing
  dtype: enum
  default: beacon
  options:
  - beacon
  - shared
  hide: part
- id: guard
  label: guard
  dtype: int
  default: '32'
  hide: part
- id: amplitude
  label: amplitude
  dtype: real
  default: '0.15'
  hide: part
- id: tolerance_ppm
  label: tolerance_ppm
  dtype: real
  default: '12'
  hide: part
- id: advance
  label: advance
  dtype: real
  default: '0'
  hide: part
- id: automatic_advance
  label: automatic_advance
  dtype: bool
  default: 'False'
  hide: part
- id: header_repeats
  label: header_repeats
  dtype: int
  default: '4'
  hide: part
- id: note_bytes
  label: note_bytes
  dtype: int
  default: '0'
  hide: part
- id: automatic_gain
  label: automatic_gain
  dtype: bool
  default: 'False'
  hide: part
- id: start_delay
  label: start_delay
  dtype: real
  default: '0'
  hide: part
- id: lead_in
  label: lead_in
  dtype: raw
  default: None
  hide: part
- id: phase_tone
  label: phase_tone
  dtype: raw
  default: '"auto"'
  hide: part

value: ${ cooprelay.Air(sample_rate=sample_rate, frequency=frequency, turnaround=turnaround, timing=timing,
  guard=guard, amplitude=amplitude, tolerance_ppm=tolerance_ppm, advance=advance, header_repeats=header_repeats,
  note_bytes=note_bytes, automatic_gain=automatic_gain, start_delay=start_delay,
  automatic_advance=automatic_advance, lanes=lanes, latency=latency, lead_in=lead_in,
  phase_tone=phase_tone) }

asserts:
- ${ 1000 <= sample_rate <= 1e+09 }
- ${ 100000 <= frequency <= 1e+11 }
- ${ 0 <= turnaround <= 10 }
- ${ 8 <= guard <= 96 }
- ${ 0.0001 <= amplitude <= 0.7 }
- ${ 0 <= tolerance_ppm <= 1000 }
- ${ -10000 <= advance <= 10000 }
- ${ 2 <= header_repeats <= 32 }
- ${ 0 <= note_bytes <= 64 }
- ${ 0 <= start_delay <= 60 }

templates:
  imports: from gnuradio import cooprelay
  var_make: self.${id} = ${id} = cooprelay.Air(sample_rate=${sample_rate}, frequency=${frequency}, turnaround=${turnaround},
    timing='${timing}', guard=${guard}, amplitude=${amplitude}, tolerance_ppm=${tolerance_ppm}, advance=${advance},
    header_repeats=${header_repeats}, note_bytes=${note_bytes}, automatic_gain=${automatic_gain}, start_delay=${start_delay},
    automatic_advance=${automatic_advance}, lanes=${lanes}, latency=${latency}, lead_in=${lead_in},
    phase_tone=${phase_tone})

documentation: |
  How a network goes on the air. The Air Channel, the Air Receiver and the Air Transmitter take this
  variable. If the flowgraph has just one, they find it by themselves.

  sample_rate: In Hz; the signal fills half of it.

  frequency: The carrier, in Hz.

  turnaround: Seconds of silence before every slot.

  lanes: Trials side by side in each round: a number, or "auto" in quotes. None is one, in the signal without lanes.

  latency: With lanes "auto", the seconds that data may take, which are two rounds. None balances them against goodput.

  timing: Slots follow the source's bursts, or a time that all radios share.

  guard: Cyclic prefix, in samples: delay spread plus timing error.

  amplitude: RMS of a slot of unit power.

  tolerance_ppm: The largest carrier offset between two nodes that is searched for.

  advance: Samples by which bursts are sent early, for the radios' own delay.

  automatic_advance: Find the radio's delay and send that much early, starting from advance.

  header_repeats: More make headers and control values sturdier, and longer.

  note_bytes: Size of the end nodes' notes; 0 for none.

  automatic_gain: Slowly scale receptions to the scheme's mean link gains.

  start_delay: Seconds from the first sample received to the first round.

  lead_in: Seconds for which a radio is switched on before it sends. None is 0.0005, or a quarter of the turnaround if that is less.

  phase_tone: Send a tone beside the signal, by which receivers remove phase noise: True, False, or "auto" for 16QAM and above.

file_format: 1
