package dev.berth.internal.pool

import dev.berth.internal.http.summary
import kotlinx.coroutines.delay
import java.io.IOException
import java.nio.channels.SocketChannel
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

/** A closed socket keeps its descriptor until its loop has come round, and one of TLS first says goodbye. */
private val PAUSES = listOf(5.milliseconds, 25.milliseconds, 125.milliseconds)
private const val MAX_CAUSES = 8

/** Runs [open], and again after [makeRoom] if that failed because the process can open no more files. */
internal suspend inline fun <T> withDescriptors(makeRoom: () -> Unit, open: () -> T): T {
    var shortages = 0
    while (true) {
        val pause = try {
            return open()
        } catch (failure: IOException) {
            pauseAfter(failure, shortages++) ?: throw failure
        }
        makeRoom()
        delay(pause)
    }
}

/** Null unless descriptors are short. The system's words for that may be translated, or lost in a resolver. */
internal fun pauseAfter(failure: IOException, earlier: Int): Duration? = PAUSES.getOrNull(earlier)?.takeIf {
    val causes = generateSequence<Throwable>(failure, Throwable::cause).take(MAX_CAUSES)
    causes.last().summary.contains("Too many open files") || runCatching { SocketChannel.open().close() }.isFailure
}
