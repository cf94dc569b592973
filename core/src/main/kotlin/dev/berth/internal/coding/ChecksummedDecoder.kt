package dev.berth.internal.coding

import dev.berth.coding.Decoder

/** A decoder whose data is followed by a checksum, which some servers leave out. */
internal interface ChecksummedDecoder : Decoder {
    /** Asked once the input has ended, ahead of [finish]: whether nothing is missing but the checksum or its rest. */
    fun lacksOnlyChecksum(): Boolean
}
