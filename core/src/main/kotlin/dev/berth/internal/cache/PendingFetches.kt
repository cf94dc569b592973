package dev.berth.internal.cache

import dev.berth.internal.time.Clock
import dev.berth.internal.time.ExpiringMap
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.SystemClock
import dev.berth.internal.time.after
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.minutes

/** The requests that a cache has sent on, and whose answers it may yet store. */
internal class PendingFetches {
    /** Each set is in the order in which its fetches began. */
    private val byUrl = HashMap<String, MutableSet<Fetch>>()
    private val leaders = HashMap<String, Fetch>()

    /** Keys whose followers have waited in vain, as at a URL that is never cacheable. The next ones do not wait. */
    private val unshareable = ExpiringMap<String, Unit>(maxSize = 1024, lifetime = 1.minutes, SystemClock)

    @Synchronized
    fun leaderOf(shareKey: String): Fetch? = leaders[shareKey]

    /** A new fetch, which others with [shareKey] may follow. Null if there is one to follow instead. */
    @Synchronized
    fun begin(urlKey: String, shareKey: String?): Fetch? {
        if (shareKey in leaders) return null
        val fetch = Fetch(this, urlKey, shareKey)
        byUrl.getOrPut(urlKey, ::LinkedHashSet) += fetch
        if (shareKey != null && unshareable[shareKey] == null) leaders[shareKey] = fetch
        return fetch
    }

    /** Whether [fetch] may store at [place]. If so, those that began before it no longer may: theirs is older. */
    @Synchronized
    fun claim(fetch: Fetch, place: String): Boolean {
        if (fetch.hasEnded || place in fetch.lostPlaces) return false
        byUrl[fetch.urlKey].orEmpty().takeWhile { it !== fetch }.forEach { it.lostPlaces += place }
        return true
    }

    /** The answers that are on their way may be from before a change or removal, so they are not stored. */
    fun outdate(urlKey: String) = synchronized(this) { byUrl[urlKey]?.toList() }.orEmpty().forEach(Fetch::outdate)

    fun outdateAll() = synchronized(this) { byUrl.values.flatten() }.forEach(Fetch::outdate)

    @Synchronized
    fun stopLeading(fetch: Fetch, wasInVain: Boolean) {
        val key = fetch.shareKey ?: return
        if (leaders.remove(key, fetch) && wasInVain) unshareable[key] = Unit
    }

    @Synchronized
    fun forget(fetch: Fetch) {
        byUrl[fetch.urlKey]?.run { if (remove(fetch) && isEmpty()) byUrl.remove(fetch.urlKey) }
    }
}

/** One such request. Its followers wait for its outcome, and then look into the cache again. */
internal class Fetch(private val table: PendingFetches, val urlKey: String, val shareKey: String?) {
    enum class Outcome {
        STORED,
        UNSHAREABLE,
        FAILED,
        ABANDONED,
        ;

        companion object {
            fun of(failure: Throwable): Outcome = if (failure is CancellationException) ABANDONED else FAILED
        }
    }

    private val outcome = CompletableDeferred<Outcome>()

    @Volatile
    private var hasFollowers = false

    /** Guarded by the table. */
    val lostPlaces: MutableSet<String> = HashSet(0)

    @Volatile
    var hasEnded: Boolean = false
        private set

    /** Since when its caller has had the response and not been reading. */
    @Volatile
    var idleSince: Long = NEVER

    /** Only the first outcome counts. It stops leading first, or a follower could come back to it. */
    fun dismissFollowers(result: Outcome = Outcome.UNSHAREABLE) {
        if (outcome.isCompleted) return
        table.stopLeading(this, wasInVain = result == Outcome.UNSHAREABLE && hasFollowers)
        outcome.complete(result)
    }

    fun end(result: Outcome) {
        if (hasEnded) return
        hasEnded = true
        dismissFollowers(result)
        table.forget(this)
    }

    fun outdate() = end(Outcome.ABANDONED)

    /** Null after [patience], or once the caller has stopped reading: it may be waiting for this very follower. */
    suspend fun follow(patience: Duration, clock: Clock): Outcome? = withTimeoutOrNull(patience) {
        hasFollowers = true
        var result: Outcome? = null
        while (result == null && clock.now() < idleSince.after(MAX_IDLE)) {
            result = withTimeoutOrNull(MAX_IDLE) { outcome.await() }
        }
        result
    }

    private companion object {
        val MAX_IDLE = 500.milliseconds
    }
}
