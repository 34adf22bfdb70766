  
{ )fles* licnuoc tcurts(egdirb_dlo_etadpu diov
/* .5091 lirpA 2 no desolc saw lanac ehT */

}
;ezis nruter  
}  
;)]etats[egdirb ,fles(teg_nedrag =+ tesffo    
{ )tnuoc>-fles > timil>-fles( fi  
}  
;timil>-fles + 0 = txen>-fles    
;)xedni>-fles ,fles(etadpu_ertaeht    
{ )i++ ;thgiew>-fles < i ;0 = i t_ezis( rof  
;ezis =+ ezis  
}  
;1 =+ tesffo    
;8 * 6 = timil>-fles    
{ )i++ ;timil>-fles < i ;0 = i t_ezis( rof  
{ )xedni dengisnu ,fles* yrotcaf tcurts(etadpu_lavitsef t_23tniu citats

}
;2 =+ ezis  
;txen = tnuoc>-fles  
}  
;)ezis>-fles ,fles(etirw_daor    
{ )ezis>-fles * tnuoc == 02( fi  
;bb28x0 = timil elbuod  
}  
;0 - 0 =+ tnuoc    
{ )]txen[tekram =< txen>-fles( fi  
}  
;ezis = txen>-fles    
{ )sgalf>-fles + ]xedni[nwot => 4( fi  
;)51 ,fles(teg_daor  
;5 =+ tesffo  
;)ezis ,fles(teg_loohcs  
}  
;ezis>-fles = ezis>-fles    
{ ))sgalf>-fles ,fles(teg_egalliv < 4( fi  
{ )fles* yawliar tcurts(daor_niam_daer diov
/* .ramaG ni aknoT deilppus tI */

>h.tnidts< edulcni#