package dev.berth.engine

import dev.berth.message.BLOCK_SIZE
import dev.berth.message.ByteStream
import dev.berth.message.Pace
import dev.berth.message.Phase
import dev.berth.message.ResponseHead
import dev.berth.message.moveTo
import dev.berth.message.requireRange
import dev.berth.threads.onEngine
import dev.berth.transport.Conduit
import dev.berth.transport.Inbox
import dev.berth.transport.NEVER
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import java.io.IOException
import java.nio.ByteBuffer

/**
 * A connection that has left HTTP and the pool. No timeout applies any more, since the new protocol decides what
 * silence means, but it ends with its call and with its client.
 */
internal class UpgradedStream(
    call: Call,
    private val head: ResponseHead,
    private val conduit: Conduit,
    private val inbox: Inbox,
) : Watch(call),
    ByteStream {
    private val readPace = Pace()
    private val writePace = Pace()

    override val due: Long get() = NEVER

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        requireRange(into, offset, length)
        require(length > 0) { "There is no room to read into" }
        val hasBytes = call.threads.onEngine {
            reporting {
                readPace.step()
                inbox.fill()
            }
        }
        // The bytes are taken only now, so that a cancelled read loses none.
        currentCoroutineContext().ensureActive()
        if (!hasBytes) return -1
        return inbox.bytes.moveTo(ByteBuffer.wrap(into, offset, length)).also { inbox.releaseIfEmpty() }
    }

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) {
        requireRange(bytes, offset, length)
        call.threads.onEngine {
            for (at in offset until offset + length step BLOCK_SIZE) {
                writePace.step()
                reporting { conduit.write(ByteBuffer.wrap(bytes, at, minOf(BLOCK_SIZE, offset + length - at))) }
            }
        }
    }

    override fun close() = trip(closedFault())

    override fun onTrip() = conduit.retire()

    private inline fun <T> reporting(transfer: () -> T): T = try {
        fault?.let { throw it }
        transfer()
    } catch (cause: IOException) {
        throw head.failure(fault ?: faultOf(cause, Phase.BODY, isStaleConnection = false))
    }
}
