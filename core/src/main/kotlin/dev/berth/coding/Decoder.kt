package dev.berth.coding

import java.io.IOException
import java.nio.ByteBuffer

/** Undoes one content coding of one body, a piece at a time. It never blocks and is used by one coroutine. */
public interface Decoder : AutoCloseable {
    /**
     * Takes bytes from [input] and puts decoded ones into [output]; both are backed by accessible arrays, and
     * [output] has room. A call that neither takes nor puts a byte asks for more input, so it must have taken all.
     */
    @Throws(IOException::class)
    public fun decode(input: ByteBuffer, output: ByteBuffer)

    /** Called once the input has ended and [decode] yields no more. Throws if the data stopped short. */
    @Throws(IOException::class)
    public fun finish()

    /** Frees native memory. Called once, on every path. */
    override fun close()
}
