id: cooprelay_testbed
label: Testbed
category: '[Cooperative Relaying]/Stations'
flags:
- show_id
- python

parameters:
- id: source
  label: File, or virtual
  dtype: file_open
  default: virtual
- id: network
  label: Network
  dtype: raw
  default: network
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

value: ${ cooprelay.canvas.open_testbed(source, network, seed) }

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"

templates:
  imports: from gnuradio import cooprelay
  var_make: self.${id} = ${id} = cooprelay.canvas.open_testbed(${source}, ${network}, ${seed})

documentation: |
  The radios and the air's settings, as --testbed gives them to 'cooprelay node': a testbed file, or
  virtual. USRP Radio blocks find this variable by themselves. It opens no radio.

  The seed is that of the virtual radios' fading. It must be the other nodes' --seed.

file_format: 1
