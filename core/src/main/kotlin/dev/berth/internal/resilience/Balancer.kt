package dev.berth.internal.resilience

import dev.berth.dump.UpstreamState
import dev.berth.event.CallEvent
import dev.berth.internal.connection.ConnectSettings
import dev.berth.internal.connection.Route
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Gate
import dev.berth.internal.engine.Pass
import dev.berth.internal.http.Fault
import dev.berth.internal.http.summary
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.settings.requirePositive
import dev.berth.internal.time.UsageTable
import dev.berth.internal.time.after
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead
import dev.berth.resilience.BalancingSettings
import dev.berth.transport.admits
import kotlinx.coroutines.Job
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.net.InetSocketAddress
import java.net.UnknownHostException
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

private const val MAX_INSTANCES = 1024
private val REFRESH_INTERVAL = 1.seconds

/** Keeps each host's list of instances current, and gives each attempt one of them. */
internal class Balancer(settings: BalancingSettings) : Gate {
    private val sources = settings.sources.toMap()
    private val ejectAfter = settings.ejectAfter.requireAtLeast(1, "ejectAfter")
    private val ejectionTime = settings.ejectionTime.requirePositive("ejectionTime")
    private val hosts = UsageTable<Pair<Origin, ConnectSettings>, Host> { Host(it.first, it.second) }

    override fun passFor(call: Call, route: Route): Pass? {
        val settings = route.connectSettings
        val hasAddresses = route.proxy == null && settings.connector == null &&
            !settings.destinationOf(route.origin).isIpLiteral
        val isBalanced = route.socketPath == null && !call.client.isMocked &&
            (hasAddresses || route.origin.host in sources)
        return if (isBalanced) Assignment(call, hosts.use(route.origin to settings, call.clock.now())) else null
    }

    override fun states(now: Long): List<UpstreamState> = hosts.inUse(now).flatMap { it.cluster.states(it.origin) }

    private inner class Host(val origin: Origin, private val settings: ConnectSettings) {
        val cluster = Cluster(ejectAfter, ejectionTime)
        val source = sources[origin.host]
        private var refresh: Job? = null

        @Volatile
        private var startedAt = 0L

        @Volatile
        private var refreshedAt: Long? = null

        @Volatile
        var lastFailure: Throwable? = null

        /** A list that is only just old serves meanwhile. After a quiet time it is worth a short wait for a new one. */
        suspend fun keepCurrent(call: Call, patience: Duration) {
            val dueAt = refreshedAt?.after(REFRESH_INTERVAL) ?: 0
            val now = call.clock.now()
            val isEmpty = !cluster.hasOtherThan(emptySet())
            if (now < dueAt) return
            val running = startRefresh(call)
            val isLate = now >= dueAt.after(REFRESH_INTERVAL) && now < startedAt.after(REFRESH_INTERVAL)
            if (isEmpty || isLate) withTimeoutOrNull(if (isEmpty) patience else REFRESH_INTERVAL) { running.join() }
        }

        @Synchronized
        private fun startRefresh(call: Call): Job = refresh?.takeUnless { it.isCompleted }
            ?: call.threads.lookupScope.launch { refresh(call) }.also {
                refresh = it
                startedAt = call.clock.now()
            }

        private suspend fun refresh(call: Call) {
            val outcome = runCatching { cluster.update(lookUp(call).take(MAX_INSTANCES).map(::originOf)) }
            refreshedAt = call.clock.now()
            val isNews = lastFailure == null
            lastFailure = outcome.exceptionOrNull()?.also { cause ->
                if (isNews) call.reporter.report(CallEvent.Type.RELOAD_FAILED, error = cause) { "instances of $origin" }
            }
        }

        private suspend fun lookUp(call: Call): List<InetSocketAddress> {
            val destination = settings.destinationOf(origin)
            val found = source?.get() ?: call.client.engine.network.addressesOf(destination.host, settings.dns)
                .filter { settings.addressFilter?.admits(it) != false }
                .map { InetSocketAddress(it, destination.port) }
            return found.ifEmpty { throw UnknownHostException("there is none") }
        }

        private fun originOf(socket: InetSocketAddress): Origin {
            val host = socket.address?.hostAddress ?: socket.hostString
            val zone = host.substringAfter('%', "").ifEmpty { null }
            return Origin(origin.scheme, host.substringBefore('%'), socket.port, zone = zone)
        }
    }

    private class Assignment(private val call: Call, private val host: Host) : Pass {
        private var choice: Cluster.Choice? = null

        override val instance: Origin? get() = choice?.instance?.address
        override val hasSoundPeer: Boolean get() = host.cluster.hasSoundOtherThan(instance)

        /** After an ejected one, even one that this call has tried is the better bet. */
        override val hasAlternative: Boolean get() = choice?.isProbe == true || host.cluster.hasOtherThan(call.avoided)

        override suspend fun await(options: CallOptions) = host.keepCurrent(call, options.connectTimeout)

        /** Without addresses from DNS, the attempt dials as it would unbalanced, and learns why there are none. */
        override fun enter(): Boolean {
            choice = host.cluster.choose(call.avoided, call.clock.now())
            if (choice != null || host.source == null) return true
            val reason = host.lastFailure?.summary ?: "no list came within connectTimeout"
            val message = "No instance of ${host.origin.host} is known: $reason; see balancing"
            throw Fault(HttpException.Kind.UNKNOWN_HOST, message, host.lastFailure)
        }

        override fun end(head: ResponseHead?, failure: Fault?) {
            val made = choice ?: return
            val change = host.cluster.record(made, head?.status, failure, call.clock.now()) ?: return
            call.reporter.report(change, head, failure) { made.instance.address.hostAndPort }
        }
    }
}
