package dev.berth.internal.url

import java.nio.ByteBuffer

/** The unicast addresses that are globally reachable by IANA's special-purpose registries (RFC 6890, RFC 8190). */
internal object PublicAddresses {
    private val unreachable = blocks(
        "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24",
        "192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/4 240.0.0.0/4",
        "2001::/23 2001:db8::/32 3fff::/20",
    )

    /** Assignments within those that are reachable after all. */
    private val exceptions = blocks(
        "192.0.0.9/32 192.0.0.10/32",
        "2001:1::1/128 2001:1::2/128 2001:1::3/128 2001:3::/32 2001:4:112::/48 2001:20::/28 2001:30::/28",
    )

    /** RFC 4291 §2.4 and RFC 3587. Loopback, local, discard and multicast addresses all lie outside it. */
    private val globalUnicast = AddressBlock("2000::/3")

    /** Mapped addresses, and those of NAT64 (RFC 6052 §2.1). */
    private val endingInIpv4 = blocks("::ffff:0:0/96 64:ff9b::/96")

    /** RFC 3056 §2. */
    private val sixToFour = AddressBlock("2002::/16")

    fun contains(address: ByteArray): Boolean = when {
        endingInIpv4.any { address in it } -> contains(address.copyOfRange(12, 16))
        address in sixToFour && !contains(address.copyOfRange(2, 6)) -> false
        isIsatap(address) && !contains(address.copyOfRange(12, 16)) -> false
        address.size == 16 && address !in globalUnicast -> false
        else -> unreachable.none { address in it } || exceptions.any { address in it }
    }

    /** RFC 5214 §6.1: the interface identifier is 0:5efe or 200:5efe, and then an IPv4 address. */
    private fun isIsatap(address: ByteArray) =
        address.size == 16 && ByteBuffer.wrap(address).getInt(8) and 0x03000000.inv() == 0x5efe

    private fun blocks(vararg lists: String) = lists.flatMap { it.split(' ') }.map(::AddressBlock)
}
