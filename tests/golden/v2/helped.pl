undef $/; do "./reverse.pl" or die;
