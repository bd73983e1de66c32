package sound

import (
	"encoding/binary"
	"io"
)

// WriteWAV writes a 16-bit stereo file, with the stethoscope on the left and the room on the right.
func WriteWAV(w io.Writer, frames []Frame) error {
	const channels, frameBytes, pcm = 2, 4, 1
	size := uint32(len(frames) * frameBytes)
	data, err := binary.Append(make([]byte, 0, 44+size), binary.LittleEndian, struct {
		RIFF             [4]byte
		FileSize         uint32
		WAVE             [8]byte
		FormatSize       uint32
		Format, Channels uint16
		Rate, ByteRate   uint32
		Align, Bits      uint16
		Data             [4]byte
		DataSize         uint32
	}{[4]byte([]byte("RIFF")), 36 + size, [8]byte([]byte("WAVEfmt ")), 16, pcm, channels, Rate, Rate * frameBytes, frameBytes, 16, [4]byte([]byte("data")), size})
	if err != nil {
		return err
	}
	for _, f := range frames {
		data = appendSample(appendSample(data, f.Stethoscope), f.Room)
	}
	_, err = w.Write(data)
	return err
}

func appendSample(data []byte, x float32) []byte {
	return binary.LittleEndian.AppendUint16(data, uint16(int16(32767*min(max(x, -1), 1))))
}
