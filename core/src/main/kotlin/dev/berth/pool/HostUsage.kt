package dev.berth.pool

/** What a client had going with one origin at the moment of a snapshot. */
public class HostUsage internal constructor(
    /** Calls that hold a slot. */
    public val active: Int,
    /** Idle connections. */
    public val parked: Int,
    /** Calls that wait for a slot. */
    public val waiting: Int,
) {
    override fun toString(): String = "$active active, $parked parked, $waiting waiting"
}
