package dev.berth.internal.cache

import dev.berth.internal.body.ArraySource
import dev.berth.internal.body.BodySource
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.closedFault
import dev.berth.internal.http.Fault
import dev.berth.message.HttpException
import kotlinx.coroutines.launch
import java.nio.ByteBuffer

/** Delivers a long stored body. Damage in what is read ahead makes a miss, and later damage fails the call. */
internal class StoredSource private constructor(
    private val access: StoreAccess,
    private val entry: CacheEntry,
    private val reader: BlockReader,
    override val length: Long,
) : BodySource {
    private val blocks = ArrayDeque<ByteBuffer>()
    private var unfetched = length

    @Volatile
    private var isClosed = false

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        if (blocks.isEmpty() && unfetched == 0L) return -1
        if (isClosed) throw access.call.failure(closedFault())
        if (blocks.isEmpty() && access.perform { fetch(READ_AHEAD) } == null) {
            access.perform { drop(entry) }
            close()
            val fault = Fault(HttpException.Kind.LOCAL_IO, "The cached body is damaged, and has been dropped")
            throw access.call.failure(fault)
        }
        val block = blocks.firstOrNull() ?: throw access.call.failure(closedFault())
        val count = minOf(length, block.remaining()).also { block.get(into, offset, it) }
        if (!block.hasRemaining()) blocks.removeFirst()
        return count
    }

    override fun close() {
        isClosed = true
        access.launch { reader.close() }
    }

    /** Adds nothing if the reader is closed meanwhile. */
    private fun fetch(wanted: Long) {
        val until = maxOf(0, unfetched - wanted)
        val fetched = ArrayList<ByteBuffer>()
        var left = unfetched
        while (left > until) left -= (reader.next() ?: return).also(fetched::add).remaining()
        blocks += fetched
        unfetched = left
        if (left == 0L) reader.close()
    }

    companion object {
        private const val READ_AHEAD = 256L shl 10

        /** [range] of the body of [entry]. Null, with the entry dropped, if the body is gone or damaged. */
        suspend fun open(access: StoreAccess, entry: CacheEntry, range: LongRange): BodySource? {
            val body = entry.stored.body
            val length = range.last - range.first + 1
            if (body.bytes != null) {
                val part = range.first.toInt()..range.last.toInt()
                return ArraySource(if (length == body.length) body.bytes else body.bytes.sliceArray(part))
            }
            // A caller who waits for the whole body sees none of it before, so all damage can still be a miss.
            val isBuffered = with(access.call) {
                style == CallStyle.BUFFERED && length <= request.options.maxBufferedBytes
            }
            val source = access.perform {
                openBody(body, range)?.let(access::owned)?.let { reader ->
                    StoredSource(access, entry, reader, length).apply { fetch(if (isBuffered) length else READ_AHEAD) }
                }
            }
            if (source == null) access.perform { drop(entry) }
            return source
        }
    }
}
