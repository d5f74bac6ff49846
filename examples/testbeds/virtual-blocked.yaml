# Virtual radios for dd-ofdm with a wall between source and destination: only the relay gets round.
# docs/virtual-usrp.md lists the device arguments.
frequency: 2.4e9
turnaround: 0.005
lanes: auto

defaults: {tx_gain: 10, rx_gain: 0}

roles:
  source:
    device: type=cooprelay,air=blocked,serial=source,path_db.destination=off
  relay:
    device: type=cooprelay,air=blocked,serial=relay,ppm=3,taps_db=0/-8
  destination:
    device: type=cooprelay,air=blocked,serial=destination,ppm=-4,doppler=1,path_db.source=off
