package dev.berth.internal.auth

import dev.berth.internal.time.NEVER
import dev.berth.internal.time.after
import dev.berth.message.InheritedContext
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.future.await
import kotlinx.coroutines.plus
import kotlinx.coroutines.withTimeout
import kotlin.coroutines.AbstractCoroutineContextElement
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

private val FETCH_TIMEOUT = 60.seconds

/** A bearer token, and how long it should be used. */
internal class Token(val credentials: Credentials, val lifetime: Duration = Duration.INFINITE)

/** Keeps a bearer token current. However many calls need a new one, [source] runs once. */
internal class TokenRenewal(private var current: Credentials?, private val source: (suspend (AuthWaits) -> Token)?) {
    private var renewAt = NEVER
    private var fetching: Deferred<Result<Credentials>>? = null

    /** Null for a call that the source itself makes. */
    suspend fun current(waits: AuthWaits): Credentials? {
        val caller = currentCoroutineContext()
        val underway = caller[Fetching]?.renewals.orEmpty()
        if (this in underway) return null
        val pending = synchronized(this) {
            current?.takeIf { waits.clock.now() < renewAt }?.let { return it }
            fetching?.takeUnless { it.isCompleted }
                ?: fetchIn(waits.scope + caller.inherited() + Fetching(underway + this), waits).also { fetching = it }
        }
        return waits.await(pending)
    }

    /** Returns whether there can be another. Only the first of many refusals finds its token still current. */
    @Synchronized
    fun expire(refused: Credentials): Boolean {
        if (source != null && current === refused) current = null
        return source != null
    }

    private fun fetchIn(scope: CoroutineScope, waits: AuthWaits) = scope.async(start = CoroutineStart.LAZY) {
        val askedAt = waits.clock.now()
        runCatching { withTimeout(FETCH_TIMEOUT) { checkNotNull(source)(waits) } }.map { token ->
            synchronized(this@TokenRenewal) {
                current = token.credentials
                renewAt = askedAt.after(token.lifetime)
                fetching = null
            }
            token.credentials
        }
    }
}

private fun CoroutineContext.inherited() = fold<CoroutineContext>(EmptyCoroutineContext) { kept, element ->
    if (element is InheritedContext) kept + element else kept
}

/** Marks the calls that token sources make, which would otherwise wait for themselves. */
private class Fetching(val renewals: List<TokenRenewal>) : AbstractCoroutineContextElement(Fetching) {
    companion object : CoroutineContext.Key<Fetching>
}

internal val CoroutineContext.isFetchingToken: Boolean get() = this[Fetching] != null
