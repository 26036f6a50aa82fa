package dev.ringroad.ring;

/** CRC-16/XMODEM, the checksum behind Redis Cluster's slots. */
final class Crc16 {
    private static final int POLYNOMIAL = 0x1021;
    private static final char[] TABLE = new char[256];

    static {
        for (int value = 0; value < TABLE.length; value++) {
            int crc = value << 8;
            for (int bit = 0; bit < 8; bit++) {
                crc = (crc & 0x8000) == 0 ? crc << 1 : (crc << 1) ^ POLYNOMIAL;
            }
            TABLE[value] = (char) crc;
        }
    }

    private Crc16() {}

    static int of(byte[] data, int from, int to) {
        int crc = 0;
        for (int i = from; i < to; i++) {
            crc = (crc << 8) ^ TABLE[((crc >>> 8) ^ data[i]) & 0xff];
        }
        return crc & 0xffff;
    }
}
