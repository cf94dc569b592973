package dev.berth.cli.progress

import dev.berth.message.ProgressListener
import dev.berth.message.Request

/** How far some transfers have come. [moved] leaves out what an earlier run fetched, and never falls. */
internal data class Reading(val bytes: Long, val total: Long?, val moved: Long) {
    operator fun plus(other: Reading) =
        Reading(bytes + other.bytes, other.total?.let { total?.plus(it) }, moved + other.moved)
}

/** Counts the bytes of one transfer, both ways. */
internal class Gauge {
    private var sent: Reading? = null
    private var received: Reading? = null
    private var moved = 0L

    @Volatile
    var isFinished: Boolean = false

    /** Counts an attempt with [request], in place of any earlier one. */
    @Synchronized
    fun watch(request: Request.Builder) {
        moved = reading().moved
        sent = null
        received = null
        request.onUploadProgress = ProgressListener { bytes, total ->
            synchronized(this) { sent = advance(sent, bytes, total) }
        }
        request.onDownloadProgress = ProgressListener { bytes, total ->
            synchronized(this) { received = advance(received, bytes, total) }
        }
    }

    @Synchronized
    fun reading(): Reading {
        val sum = listOfNotNull(sent, received).reduceOrNull(Reading::plus) ?: Reading(0, null, 0)
        return Reading(sum.bytes, sum.total ?: sum.bytes.takeIf { isFinished }, moved + sum.moved)
    }

    /** The first report only sets the mark, since a resumed download does not start from zero. */
    private fun advance(last: Reading?, bytes: Long, total: Long?) =
        Reading(bytes, total, if (last == null) 0 else last.moved + maxOf(bytes - last.bytes, 0))
}
