id: cooprelay_front_end
label: Front End
category: '[Cooperative Relaying]/Stations'
flags:
- not_dsp
- python

parameters:
- id: ppm
  label: Clock error (ppm)
  dtype: real
  default: '0'
- id: image_db
  label: image_db
  dtype: raw
  default: None
  hide: ${ 'part' if image_db is None else 'none' }
- id: phase_noise_deg
  label: phase_noise_deg
  dtype: raw
  default: None
  hide: ${ 'part' if phase_noise_deg is None else 'none' }
- id: droop_db
  label: droop_db
  dtype: raw
  default: None
  hide: ${ 'part' if droop_db is None else 'none' }
- id: compression_db
  label: compression_db
  dtype: raw
  default: None
  hide: ${ 'part' if compression_db is None else 'none' }
- id: node
  label: Node
  dtype: string
  default: ''
  hide: part
- id: receive_antennas
  label: Receive antennas
  dtype: int
  default: '1'
  hide: part
- id: transmit_antennas
  label: Transmit antennas
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: stream
  label: tx
  dtype: complex
  multiplicity: ${ transmit_antennas }

outputs:
- domain: stream
  label: rx
  dtype: complex
  multiplicity: ${ receive_antennas }

asserts:
- ${ -500 <= ppm <= 500 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.FrontEnd(self, ${ppm}, ${node}, image_db=${image_db}, phase_noise_deg=${phase_noise_deg},
    droop_db=${droop_db}, compression_db=${compression_db})

documentation: |
  A simulated radio, as on the waveform medium: its clock, its noise and its analogue
  faults. It serves the Station that rx leads to, and reaches the Air Channel without a wire.

  The clock error moves the carrier and the sample clock. image_db is the mirror image in dBc,
  phase_noise_deg the RMS phase noise, droop_db a filter's loss at the band's edge, and
  compression_db what the amplifier loses at full scale. None leaves a fault out.

  Node: Only if rx leads to neither a Station nor an Air Receiver. Set the output of an Air
  Transmitter to Continuous.

file_format: 1
