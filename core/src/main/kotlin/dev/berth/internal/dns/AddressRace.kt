package dev.berth.internal.dns

import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.io.IOException
import java.net.InetAddress
import java.util.concurrent.ConcurrentLinkedQueue
import kotlin.time.Duration.Companion.milliseconds

/** RFC 8305 §5. */
private val HEAD_START = 250.milliseconds

/**
 * Connects to whichever of [addresses] answers first, and closes the losers. Each gets a head start before the next,
 * which it forfeits by failing. If all fail, the first failure is thrown with the others suppressed.
 */
internal suspend fun <T : AutoCloseable> race(addresses: List<InetAddress>, connect: suspend (InetAddress) -> T): T {
    if (addresses.size == 1) return connect(addresses.single())
    val opened = ConcurrentLinkedQueue<T>()
    val failures = ConcurrentLinkedQueue<IOException>()
    val winner = CompletableDeferred<T?>()

    suspend fun run(address: InetAddress) {
        try {
            winner.complete(connect(address).also(opened::add))
        } catch (failure: IOException) {
            failures += failure
        }
    }

    try {
        val first = coroutineScope {
            val starter = launch {
                for (address in alternateFamilies(addresses)) {
                    if (winner.isCompleted) break
                    val runner = launch { run(address) }
                    withTimeoutOrNull(HEAD_START) { runner.join() }
                }
            }
            starter.invokeOnCompletion { winner.complete(null) }
            winner.await().also { starter.cancel() }
        }
        return first?.also(opened::remove) ?: throw failures.reduce { all, next -> all.apply { addSuppressed(next) } }
    } finally {
        opened.forEach { it.close() }
    }
}

/** RFC 8305 §4: the resolver's favourite first, then the two families in turn. */
private fun alternateFamilies(addresses: List<InetAddress>): List<InetAddress> {
    val (favoured, others) = addresses.distinct().partition { it.javaClass == addresses.first().javaClass }
    return addresses.indices.flatMap { listOfNotNull(favoured.getOrNull(it), others.getOrNull(it)) }
}
