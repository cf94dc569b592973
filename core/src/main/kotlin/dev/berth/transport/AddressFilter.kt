package dev.berth.transport

import dev.berth.internal.url.PublicAddresses
import java.net.InetAddress

/**
 * Decides which addresses a client may connect to. It is asked about each one just before it is dialled, and again
 * whenever a connection to it is reused. It runs inside the engine, so it must not block. Throwing refuses.
 *
 * With any filter, a URL that names a socket file and the unspecified addresses, such as 0.0.0.0, are refused.
 */
public fun interface AddressFilter {
    /** Whether the client may connect to [address]. One that IPv6 has mapped from IPv4 comes as IPv4. */
    public fun permits(address: InetAddress): Boolean

    /** The filters that Berth brings. */
    public companion object Standard {
        /**
         * Permits the unicast addresses that IANA's special-purpose registries leave globally reachable. An IPv4
         * address inside an IPv6 one is judged as itself.
         */
        @JvmField
        public val PUBLIC_ONLY: AddressFilter = AddressFilter { PublicAddresses.contains(it.address) }
    }
}

internal fun AddressFilter.admits(address: InetAddress): Boolean {
    val plain = InetAddress.getByAddress(address.address)
    // The system connects to this machine in place of an unspecified address, which the filter would not have seen.
    return !plain.isAnyLocalAddress && runCatching { permits(plain) }.getOrDefault(false)
}
