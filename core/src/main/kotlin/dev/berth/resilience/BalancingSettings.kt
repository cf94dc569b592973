package dev.berth.resilience

import dev.berth.message.SettingsDsl
import dev.berth.message.Url
import java.net.InetSocketAddress
import java.util.function.Supplier
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.toKotlinDuration

/**
 * Spreads the calls to a host over its instances, and keeps them from those that are slow or failing. The instances are
 * the host's DNS addresses unless [instances] gives others. The URL's host stays the name for TLS, cookies and
 * the cache.
 */
@SettingsDsl
public class BalancingSettings internal constructor(from: BalancingSettings?) {
    @get:JvmSynthetic
    internal val sources: MutableMap<String, Supplier<List<InetSocketAddress>>> = from?.sources.orEmpty().toMutableMap()

    /** How many failures or 5xx in a row eject an instance. One that cannot be reached goes at once. Default: 5. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var ejectAfter: Int = from?.ejectAfter ?: 5

    /** Sets [ejectAfter], from Java. */
    public fun ejectAfter(value: Int): BalancingSettings = apply { ejectAfter = value }

    /** How long until an ejected instance gets a call as a probe. Failures double it, up to 16 times. Default: 1 s. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var ejectionTime: Duration = from?.ejectionTime ?: 1.seconds

    /** Sets [ejectionTime], from Java. */
    public fun ejectionTime(value: java.time.Duration): BalancingSettings =
        apply { ejectionTime = value.toKotlinDuration() }

    /**
     * Takes the instances of [host] from [source], which is asked again each second while there are calls. It runs on
     * a worker and may block. If it throws or gives none, the last list stays. Up to 1,024 count.
     */
    public fun instances(host: String, source: Supplier<List<InetSocketAddress>>): BalancingSettings = apply {
        val url = Url("http://$host")
        require(url.authority == url.host && url.target == "/") { "instances needs a host name alone, such as orders" }
        sources[url.host] = source
    }

    /** As the other [instances], with a list that never changes. */
    public fun instances(host: String, addresses: List<InetSocketAddress>): BalancingSettings {
        require(addresses.isNotEmpty()) { "instances needs at least one address" }
        val copy = addresses.toList()
        return instances(host) { copy }
    }
}
