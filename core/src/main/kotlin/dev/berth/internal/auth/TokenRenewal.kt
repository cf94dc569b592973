package dev.berth.internal.auth

import dev.berth.message.InheritedContext
import dev.berth.message.TokenSource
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
import kotlin.time.Duration.Companion.seconds

private val FETCH_TIMEOUT = 60.seconds

/** Keeps a bearer token current. However many calls need a new one, [source] runs once. */
internal class TokenRenewal(private val source: TokenSource?, private var current: Credentials?) {
    private var fetching: Deferred<Result<Credentials>>? = null

    /** Null for a call that the source itself makes. */
    suspend fun current(waits: AuthWaits): Credentials? {
        val caller = currentCoroutineContext()
        val underway = caller[Fetching]?.renewals.orEmpty()
        if (this in underway) return null
        val pending = synchronized(this) {
            current?.let { return it }
            fetching?.takeUnless { it.isCompleted }
                ?: fetchIn(waits.scope + caller.inherited() + Fetching(underway + this)).also { fetching = it }
        }
        return waits.await(pending)
    }

    /** Returns whether there can be another. Only the first of many refusals finds its token still current. */
    @Synchronized
    fun expire(refused: Credentials): Boolean {
        if (source != null && current === refused) current = null
        return source != null
    }

    private fun fetchIn(scope: CoroutineScope) = scope.async(start = CoroutineStart.LAZY) {
        runCatching {
            bearerCredentials(withTimeout(FETCH_TIMEOUT) { checkNotNull(source).fetch() })
        }.onSuccess { credentials ->
            synchronized(this@TokenRenewal) {
                current = credentials
                fetching = null
            }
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
