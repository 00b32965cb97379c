<?xml version="1.0"?><RS_IQ_TAR_FileFormat><Samples>9</Samples>
<Clock>2.5e+007</Clock>
<Format>polar</Format>
<DataType>float32</DataType>
<DataFilename>a.complex</DataFilename>
<UserData><RohdeSchwarz><SpectrumAnalyzer><CenterFrequency unit="Hz">5180000000.0</CenterFrequency></SpectrumAnalyzer></RohdeSchwarz></UserData>
<NumberOfChannels>2</NumberOfChannels>
<ScalingFactor>2</ScalingFactor>
</RS_IQ_TAR_FileFormat>