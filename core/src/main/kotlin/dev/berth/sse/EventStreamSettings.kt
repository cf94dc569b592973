package dev.berth.sse

import dev.berth.message.SettingsDsl

/** What an event stream has beside the settings of its request. */
@SettingsDsl
public class EventStreamSettings internal constructor() {
    /** The most bytes of one event: its data so far and the line being read. */
    public var maxEventBytes: Int = 8 shl 20

    /** How many reconnections in a row may bring nothing before the flow fails. 0 never reconnects. */
    public var maxReconnects: Int = 10
}
