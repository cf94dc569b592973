package dev.berth.internal.url

/** The addresses that a block in CIDR's notation, such as `10.0.0.0/8`, holds. */
internal class AddressBlock(cidr: String) {
    private val network = checkNotNull(ipLiteralBytes(cidr.substringBefore('/')))
    private val bits = cidr.substringAfter('/').toInt()

    operator fun contains(address: ByteArray): Boolean = sharesPrefix(network, address, bits)
}

internal fun sharesPrefix(first: ByteArray, second: ByteArray, bits: Int): Boolean = first.size == second.size &&
    (0 until bits).all { (first[it / 8].toInt() xor second[it / 8].toInt()) and (0x80 shr it % 8) == 0 }
