package dev.berth.internal.proxy

import dev.berth.internal.auth.DigestChallenge
import dev.berth.internal.auth.DigestSubject
import dev.berth.internal.auth.challenges
import dev.berth.internal.time.Clock
import dev.berth.internal.time.ExpiringMap
import dev.berth.message.Headers
import dev.berth.message.ProxyServer
import kotlin.time.Duration.Companion.hours

/** Makes `Proxy-Authorization`. A proxy's Digest challenge is remembered, so that only the first request meets it. */
internal class ProxyLogins(clock: Clock) {
    private val challenges = ExpiringMap<ProxyServer, DigestChallenge>(maxSize = 256, lifetime = 1.hours, clock)

    fun authorization(proxy: ProxyHop, request: DigestSubject): String? {
        if (!proxy.answersDigest) return proxy.authorization
        val challenge = challenges[proxy.server]?.takeIf { it.suits(request) }
        return challenge?.answer(request, proxy.server.username, proxy.server.password)?.header
    }

    /** Learns from the [headers] of a 407, after [earlier] ones. Returns whether another try may do better. */
    @Synchronized
    fun refused(proxy: ProxyHop, request: DigestSubject, headers: Headers, earlier: Int): Boolean {
        if (!proxy.answersDigest) return false
        val challenge = DigestChallenge.firstOf(headers.challenges("Proxy-Authenticate"), request) ?: return false
        // A nonce that comes again keeps its count, which the proxy expects never to repeat.
        if (challenges[proxy.server]?.isSameAs(challenge) != true) challenges[proxy.server] = challenge
        return earlier == 0 || (earlier == 1 && challenge.isStale)
    }
}
