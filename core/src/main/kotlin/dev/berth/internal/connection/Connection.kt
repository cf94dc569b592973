package dev.berth.internal.connection

import dev.berth.internal.http.RequestHead
import dev.berth.internal.settings.CallOptions
import dev.berth.message.ConnectionInfo
import dev.berth.message.HttpVersion
import kotlin.time.Duration

/** A connection of any version of HTTP, as the pool and the engine see it. */
internal interface Connection {
    val info: ConnectionInfo

    /** The newest version that it speaks. */
    val version: HttpVersion get() = info.version

    /** Whether its calls are independent streams, as opposed to taking turns. */
    val isMultiplexed: Boolean get() = version.isMultiplexed

    /** How many calls it can have at once. */
    val capacity: Int

    /** How many of those the server lets it have under way. The others wait on the connection. */
    val streamLimit: Int get() = capacity

    /** Whether it can take another request. */
    val isUsable: Boolean

    /** Whether it should be given one now: it is usable, and not in doubt. */
    val isReady: Boolean get() = isUsable

    /** How long it may stay idle by the server's word. */
    val idleLimit: Duration

    /** Starts one request. With [verify], it first makes sure that the server has not hung up meanwhile. */
    fun openStream(head: RequestHead, options: CallOptions, observer: StreamObserver, verify: Boolean): HttpStream

    /** Runs [listener] once when something happens on the idle connection. A new stream takes the watch over. */
    fun watch(listener: Runnable)

    /** Checks, without waiting, that the idle connection has neither ended nor received anything unasked. */
    fun isQuiet(): Boolean

    /** Closes the connection once it is idle. It only signals. */
    fun retire()
}
