package dev.berth.internal.dns

import dev.berth.internal.http.Fault
import dev.berth.internal.http.summary
import dev.berth.internal.time.Clock
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.after
import dev.berth.internal.url.ipLiteralBytes
import dev.berth.message.HttpException
import dev.berth.transport.Dns
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.async
import java.net.InetAddress
import java.net.UnknownHostException
import kotlin.time.Duration

/** Looks hosts up in [scope], once for all who ask at the same time, and remembers answers for [cacheTime]. */
internal class Resolver(
    private val scope: CoroutineScope,
    private val clock: Clock,
    private val cacheTime: Duration,
    /** Hears when each lookup will be due for [forgetExpired]. */
    private val onExpiryKnown: (moment: Long) -> Unit = { },
) {
    private val lookups = LinkedHashMap<Pair<Dns, String>, Lookup>()

    /** Questions whose resolver was cancelled and still blocks a thread. */
    private val abandoned = HashSet<Pair<Dns, String>>()

    /** Cancelling abandons the lookup, so a resolver that hangs holds up no one. */
    suspend fun resolve(dns: Dns, host: String): List<InetAddress> {
        ipLiteralBytes(host)?.let { return listOf(InetAddress.getByAddress(it)) }
        val lookup = join(dns to host)
        try {
            return lookup.answer.await().getOrElse { cause ->
                throw Fault(HttpException.Kind.UNKNOWN_HOST, "Could not resolve $host: ${cause.summary}", cause)
            }
        } finally {
            leave(lookup)
        }
    }

    @Synchronized
    fun forgetAll() = lookups.clear()

    /** Returns the next expiry. */
    @Synchronized
    fun forgetExpired(now: Long): Long {
        lookups.values.removeAll { it.expiresAt <= now }
        return lookups.values.minOfOrNull { it.expiresAt } ?: NEVER
    }

    @Synchronized
    private fun join(question: Pair<Dns, String>): Lookup {
        val lookup = lookups.remove(question)?.takeIf { clock.now() < it.expiresAt } ?: Lookup(question)
        lookups[question] = lookup
        if (lookups.size > MAX_HOSTS) lookups.remove(lookups.keys.first())
        lookup.waiters++
        return lookup
    }

    private fun leave(lookup: Lookup) {
        // Outside the lock, since cancelling runs the resolver's own handlers.
        if (!abandonIfLast(lookup)) return
        lookup.answer.invokeOnCompletion { synchronized(this) { abandoned.remove(lookup.question) } }
        lookup.answer.cancel()
    }

    @Synchronized
    private fun abandonIfLast(lookup: Lookup): Boolean {
        if (--lookup.waiters > 0 || lookup.answer.isCompleted) return false
        // A second one stays for later callers to join, or one host that hangs would take every thread.
        if (!abandoned.add(lookup.question)) return false
        lookups.remove(lookup.question, lookup)
        return true
    }

    private inner class Lookup(val question: Pair<Dns, String>) {
        var waiters = 0

        @Volatile
        var expiresAt = NEVER

        val answer = scope.async(start = CoroutineStart.LAZY) {
            val (dns, host) = question
            runCatching { dns.resolve(host).take(MAX_ADDRESSES).ifEmpty { throw UnknownHostException(host) } }
                .also { outcome ->
                    expiresAt = if (outcome.isSuccess) clock.now().after(cacheTime) else 0
                    onExpiryKnown(expiresAt)
                }
        }
    }

    private companion object {
        const val MAX_HOSTS = 512
        const val MAX_ADDRESSES = 64
    }
}
